def count_primes(limit)
  var composite = []
  for i : 0 .. limit composite.push(false) end
  var count = 0
  for i : 2 .. limit
    if !composite[i]
      count += 1
      var multiple = i * i
      while multiple <= limit
        composite[multiple] = true
        multiple += i
      end
    end
  end
  return count
end

var total = 0
for round : 0 .. 159 total += count_primes(500000 + round) end
print(total)
