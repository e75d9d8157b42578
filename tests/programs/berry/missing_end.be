if true # error: syntax
  print(1)
