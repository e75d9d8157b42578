class Countdown
  var from
  def init(from) self.from = from end
  def iter()
    var n = self.from + 1
    return def ()
      n -= 1
      if n == 0 raise 'stop_iteration' end
      return n
    end
  end
end
var seen = []
for n : Countdown(3) seen.push(n) end
print(seen) # out: [3, 2, 1]
var next = [7, 8, 9].iter()
print(type(next), next()) # out: function 7
for n : next print(n) end
# out: 8
# out: 9
next() # raises: stop_iteration
