import string as text
print(text.toupper('aBé'), text.tolower('AbC')) # out: ABé abc
print(text.find('banana', 'an'), text.find('banana', 'an', 2), text.find('banana', 'x')) # out: 1 3 -1
print(text.split('a,b,,c', ','), text.split('a,b,c', ',', 1), text.split('abc', 1)) # out: ['a', 'b', '', 'c'] ['a', 'b,c'] ['a', 'bc']
print(text.count('banana', 'a'), text.replace('banana', 'an', '-'), text.tr('banana', 'an', 'o')) # out: 3 b--a booo
print(text.byte('A'), text.char(98), text.hex(255), text.escape('a"\n')) # out: 65 b FF "a\"\n"
print(text.startswith('Berry', 'be'), text.startswith('Berry', 'be', true), text.endswith('Berry', 'ry')) # out: false true true
