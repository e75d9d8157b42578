# A loop and an iterator keep the bounds that the range had at their start.
var r = 1 .. 3, seen = [], next = r.iter()
for i : r
  r.setrange(10, 20)
  seen.push(i)
end
print(seen, next()) # out: [1, 2, 3] 1
class Single : range def iter() return ['only'].iter() end end
for x : Single(1, 5) print(x) end # out: only
class Shifted : range def lower() return 0 end end
for x : Shifted(2, 2) print(x, Shifted(2, 2)) end # out: 2 (2..2)
