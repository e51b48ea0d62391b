"""`gauley.start` and the `Ui` object that it returns."""
