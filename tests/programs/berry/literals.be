#- a block comment
   #- does not nest -# print('after') # out: after
print(52, 0xFf, 2.75, 2.5e-7, .5, 1e3, 100000000.0) # out: 52 255 2.75 2.5e-07 0.5 1000 1e+08
print(true, false, nil) # out: true false nil
print('single', "double", 'side ' "by side") # out: single double side by side
print('\x41\102\u00e9 \'\"\\', size('é'), size('\n\t')) # out: ABé '"\ 2 2
_low = 1 Upper = 2 upper = 3 with_2 = 4
print(_low, Upper, upper, with_2) # out: 1 2 3 4
print(0x7FFFFFFFFFFFFFFF, 0x7FFFFFFFFFFFFFFF + 1) # out: 9223372036854775807 -9223372036854775808
print(size('a\0b'), '\0' == '\x00', '\012' == '\n') # out: 3 true true
