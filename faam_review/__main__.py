"""`python -m faam_review`, which is also where the standalone build starts."""

import multiprocessing

from faam_review.cli.main import main

if __name__ == "__main__":
    multiprocessing.freeze_support()
    main()
