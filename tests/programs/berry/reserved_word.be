var nil = 1 # error: syntax
