"""Everything that learns: samples, the SVM, evaluation, the simulator and network training."""
