# `:=` also assigns to elements and members.
var slots = [0]
print(slots[0] := 4)
# out: 4
class Box var content static shared end
var box = Box(), names = {}
print(box.content := names['k'] := Box.shared := fresh := 7, box.content, names, Box.shared, fresh) # out: 7 7 {'k': 7} 7 7
print((box.('content') := 1.5) * 2, box.content, (fresh) := fresh ? 'yes' : 'no') # out: 3 1.5 yes
var order = []
def noted(value) order.push(value) return value end
noted(slots)[noted(0)] := noted(9)
print(order, false && (slots[0] := 1), slots) # out: [[9], 0, 9] false [9]
print((/-> slots[-1] := slots[0] + 1)(), slots) # out: 10 [10]
