# Iterators. A `for` loop asks what `__iterate` gives for `__has(0)`, `__at(0)`, `__has(1)` and so on.

def __iterate(source)
  if __is_map(source) return __map_values(source) end
  if __responds('%has', source) return source end
  if __responds('%steps', source) && __same(source.__class, range) return source.__steps() end
  if __responds('iter', source) return __generator(source.iter()) end
  if __responds('member', source) return __generator(__call_supplied(source, 'iter')) end
  if __is_function(source) return __generator(source) end
  raise 'type_error', "'" + type(source) + "' value is not iterable"
end

# Walks over the results of a function, until it raises `stop_iteration`.
class __generator
  var __function, __latest

  def init(function) self.__function = function end

  def __has(position)
    try
      self.__latest = self.__function()
    except 'stop_iteration'
      return false
    end
    return true
  end

  def __at(position) return self.__latest end
end

# What `iter` and `keys` give: a function to call for each value, which a loop can also walk without an exception.
class __iterator
  var __source, __position

  def init(source)
    self.__source = source
    self.__position = 0
  end

  def __type() return 'function' end

  def __has(position) return self.__source.__has(__as_int(self.__position)) end

  def __at(position)
    self.__position += 1
    return self.__source.__at(__as_int(self.__position) - 1)
  end

  def ()()
    if !self.__has(0) raise 'stop_iteration' end
    return self.__at(0)
  end

  def __text() return __function_text(self) end
end

# The values that a range had when a loop or an iterator started on it.
class __progression
  var __start, __limit, __step

  def init(start, limit, step)
    self.__start = start
    self.__limit = limit
    self.__step = step
  end

  def __at(position) return __as_int(self.__start) + position * __as_int(self.__step) end

  # A value that has wrapped around lies on the wrong side of the one before it.
  def __has(position)
    var limit = __as_int(self.__limit), step = __as_int(self.__step)
    var value = self.__at(position), before = position == 0 ? value : value - step
    return step > 0 ? before <= value && value <= limit : before >= value && value >= limit
  end
end
