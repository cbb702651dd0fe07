"""The tool and the dialogs with which the user says where marks are, and the clipboard that takes their citations."""
