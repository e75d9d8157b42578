print() = 1 # error: not-assignable
