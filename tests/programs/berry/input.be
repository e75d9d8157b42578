# in: café
var line = input('Name: ')
print(line, size(line)) # out: Name: café 5
