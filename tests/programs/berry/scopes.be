def make() hidden = 1 end
print(hidden) # error: unknown-name
if true inner = 1 end
print(inner) # error: unknown-name
def early() return late() end # error: unknown-name
def late() end
class Twice var a, a end # error: duplicate
break # error: misplaced-jump
