# Lists, maps, ranges and iterators.
# A `for` loop asks what `__iterate` gives for `__has(0)`, `__at(0)`, `__has(1)` and so on.

def __iterate(source)
  if __is_map(source) return __map_values(source) end
  if __responds('%has', source) return source end
  if __responds('iter', source) return __generator(source.iter()) end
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

  def tostring() return __function_text(self) end
end

# An element as its list or map prints it. `outer` holds the containers around it, so that a cycle ends.
def __element_text(value, outer)
  if __is_string(value) return __quoted(value, "'") end
  if !__is_list(value) && !__is_map(value) return str(value) end
  var place = __address(value)
  if __map_contains(outer, place) return __is_list(value) ? '[...]' : '{...}' end
  __map_set(outer, place, true)
  var parts = []
  if __is_list(value)
    for element : __as_list(value) parts.push(__element_text(element, outer)) end
  else
    for key : __map_keys(value)
      parts.push(__element_text(key, outer) + ': ' + __element_text(__map_find(value, key, nil), outer))
    end
  end
  __map_remove(outer, place)
  return __is_list(value) ? '[' + __joined(parts, ', ') + ']' : '{' + __joined(parts, ', ') + '}'
end

def __joined(texts, separator)
  var joined = ''
  for position : 0 .. __length(texts) - 1
    if position > 0 joined = __join(joined, separator) end
    joined = __join(joined, texts[position])
  end
  return joined
end

class list
  def init(*elements) __append_all(self, elements) end

  def __has(position) return position < __length(self) end
  def __at(position) return self[position] end

  def __offset(index)
    var offset = __from_end(index, __length(self))
    if offset < 0 || offset >= __length(self) raise 'index_error', 'list index out of range' end
    return offset
  end

  def item(index)
    if __is_int(index) return self[self.__offset(index)] end
    var length = __length(self)
    if __responds('%first', index) return __sublist(self, index.__first(length), index.__end(length)) end
    if !__is_list(index) raise 'index_error', 'list index out of range' end
    var picked = []
    for offset : __as_list(index)
      picked.push(__is_int(offset) && offset >= 0 && offset < length ? self[offset] : nil)
    end
    return picked
  end

  def setitem(index, value) self[self.__offset(index)] = value end
  def size() return __length(self) end
  def tobool() return __length(self) != 0 end
  def push(value) __push(self, value) end
  def pop(index) return __remove_at(self, self.__offset(__is_int(index) ? __as_int(index) : -1)) end
  def remove(index) __remove_at(self, __from_end(index, __length(self))) end
  def resize(length) __resize(self, length) end
  def clear() __resize(self, 0) end
  def copy() return __sublist(self, 0, __length(self)) end
  def keys() return 0 .. __length(self) - 1 end
  def iter() return __iterator(self) end
  def tostring() return __element_text(self, {}) end

  def insert(index, value)
    var offset = __from_end(index, __length(self))
    if offset >= 0 && offset <= __length(self) __insert_at(self, offset, value) end
  end

  def find(value)
    for position : 0 .. __length(self) - 1
      if self[position] == value return position end
    end
  end

  def concat(separator)
    var texts = []
    for element : self texts.push(str(element)) end
    return __joined(texts, __is_nil(separator) ? '' : str(separator))
  end

  def reverse()
    var last = __length(self) - 1
    for position : 0 .. __length(self) / 2 - 1
      var moved = self[position]
      self[position] = self[last - position]
      self[last - position] = moved
    end
    return self
  end

  def ..(value) return __push(self, value) end

  def +(other)
    if !__is_list(other) raise 'type_error', 'operand must be a list' end
    var both = self.copy()
    __append_all(both, other)
    return both
  end

  def ==(other)
    if __same(self, other) return true end
    if !__is_list(other) || __length(other) != __length(self) return false end
    for position : 0 .. __length(self) - 1
      if !(self[position] == other[position]) return false end
    end
    return true
  end

  def !=(other) return !(self == other) end
end

def __key(key)
  if __is_list(key) || __responds('hash', key)
    raise 'unsupported', 'a list, or an instance with a `hash` method, is not supported as a key'
  end
  return key
end

def __with_entry(entries, key, value)
  entries.setitem(key, value)
  return entries
end

class map
  def item(key)
    var value = __map_find(self, __key(key), nil)
    if __is_nil(value) && !__map_contains(self, key) raise 'key_error', str(key) end
    return value
  end

  def setitem(key, value)
    if !__is_nil(key) __map_set(self, __key(key), value) end
  end

  def insert(key, value)
    if self.contains(key) return false end
    self.setitem(key, value)
    return true
  end

  def find(key, otherwise) return __map_find(self, __key(key), otherwise) end
  def contains(key) return __map_contains(self, __key(key)) end
  def remove(key) __map_remove(self, __key(key)) end
  def size() return __map_size(self) end
  def tobool() return __map_size(self) != 0 end
  def keys() return __iterator(__map_keys(self)) end
  def iter() return __iterator(__map_values(self)) end
  def tostring() return __element_text(self, {}) end
end

class range
  var __lower, __upper, __increment

  def init(lower, upper, increment) self.setrange(lower, upper, increment) end

  def setrange(lower, upper, increment)
    if __is_nil(upper) raise 'value_error', 'missing arguments' end
    var step = __is_nil(increment) ? 1 : increment
    if !__is_int(lower) || !__is_int(upper) || !__is_int(step) raise 'value_error', "arguments must be 'int'" end
    if step == 0 raise 'value_error', 'increment cannot be zero' end
    self.__lower = lower
    self.__upper = upper
    self.__increment = step
  end

  def lower() return __as_int(self.__lower) end
  def upper() return __as_int(self.__upper) end
  def incr() return __as_int(self.__increment) end
  def iter() return __iterator(self) end

  def __at(position) return self.lower() + position * self.incr() end

  # A value that has wrapped around lies on the wrong side of the one before it.
  def __has(position)
    var value = self.__at(position), before = position == 0 ? value : value - self.incr()
    return self.incr() > 0 ? before <= value && value <= self.upper() : before >= value && value >= self.upper()
  end

  # Where it starts and ends as a slice of something of this length.
  def __first(length) return __from_end(self.lower(), length) end
  def __end(length) return self.upper() >= length ? length : __from_end(self.upper(), length) + 1 end

  def tostring()
    if self.incr() == 1 return '(' + str(self.lower()) + '..' + str(self.upper()) + ')' end
    return 'range(' + str(self.lower()) + ', ' + str(self.upper()) + ', ' + str(self.incr()) + ')'
  end
end
