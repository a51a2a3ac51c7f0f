"""`plot`: a module for each kind, which takes its numbers from the questions and draws them with `charts`."""
