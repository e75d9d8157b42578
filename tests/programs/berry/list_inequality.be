# `!=` on lists asks `!=` of the elements, which need not be the opposite of `==`.
class Never def !=(other) return false end end
print([Never()] != [1], [Never()] == [1]) # out: false false
var l = [1]
l.init(2)
print(l) # out: [2]
