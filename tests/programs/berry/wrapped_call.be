c = 1
a = c
(a) = 1 # error: syntax
