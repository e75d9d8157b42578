var m = {[1]: 2} # raises: unsupported
