"""`upswing app`: reading and reporting in a browser, served to this computer alone."""
