import json
var data = json.load(' {"a": [1, -2.5e1, true, null], "b": "x\\n\\u00e9\\u20ac\\ud83d\\ude00"} ')
print(data) # out: {'a': [1, -25, true, nil], 'b': 'x\né€😀'}
print(json.dump(data)) # out: {"a":[1,-25,true,null],"b":"x\né€😀"}
print(json.load('[1,]'), json.load('{"a" 1}'), json.load('"open'), json.load('1 2')) # out: nil nil nil nil
print(json.dump({'k': [1]}, 'format'))
# out: {
# out:   "k": [
# out:     1
# out:   ]
# out: }
print(json.load('{"k": 1, "k": 2}'), json.load('"\\ud83d\\u0041"')[-1]) # out: {'k': 1} A
print([json.dump([{}], 'format')]) # out: ['[\n  {\n  }\n]']
var deep = 1, widest = 0
for level : 1 .. 30 deep = [deep] end
import string
for line : string.split(json.dump(deep, 'format'), '\n') widest = size(line) > widest ? size(line) : widest end
print(widest) # out: 49
