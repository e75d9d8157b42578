print('\q') # error: syntax
