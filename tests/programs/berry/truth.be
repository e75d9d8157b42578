for value : [nil, false, 0, 0.0, '', [], {}] assert(!value && !bool(value)) end
for value : [true, -1, 0.5, '0', [0], {0: 0}, list, print, 1 .. 0] assert(value && bool(value)) end
print(bool(), 1 == true, 0 == false, nil == false, 1 == 1.0) # out: false false false false true
print(1 && 'a', nil || 0, 0 || 5) # out: true false true
def loud() print('asked') return true end
print(false && loud(), true || loud()) # out: false true
