# The same operators on values whose types are known only at run time.
var values = [7, 2, 2.5, 1 << 60]
var seven = values[0], two = values[1], real_number = values[2], wide = values[3]
print(seven + two, seven / two, seven % two, -seven, seven & two) # out: 9 3 1 -7 2
print(seven * real_number, real_number - seven, real_number * real_number, -real_number) # out: 17.5 -4.5 6.25 -2.5
print(wide + seven, wide == 1 << 60, wide > real_number, [wide] == [wide + 0]) # out: 1152921504606846983 true true true
var changing = 1
for turn : 1 .. 3
  print(changing)
  changing = turn == 1 ? changing * 1.5 : 'text'
end
# out: 1
# out: 1.5
# out: text
