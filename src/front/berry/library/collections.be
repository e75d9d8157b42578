# Lists, maps and ranges.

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
  def init(*elements)
    __resize(self, 0)
    __append_all(self, elements)
  end

  def __has(position) return position < __length(self) end
  def __at(position) return self[position] end

  def __offset(index, complaint)
    var offset = __is_int(index) ? __from_end(index, __length(self)) : -1
    if offset < 0 || offset >= __length(self) raise 'index_error', complaint end
    return offset
  end

  def item(index, __given)
    if __is_nil(__given) return end
    if __is_int(index) return self[self.__offset(index, 'list index out of range')] end
    var length = __length(self)
    if __responds('%first', index) return __sublist(self, index.__first(length), index.__end(length)) end
    if !__is_list(index) raise 'index_error', 'list index out of range' end
    var picked = []
    for offset : __as_list(index)
      picked.push(__is_int(offset) && offset >= 0 && offset < length ? self[offset] : nil)
    end
    return picked
  end

  def setitem(index, value, __given)
    if !__is_nil(__given) self[self.__offset(index, 'list assignment index out of range')] = value end
  end

  def size() return __length(self) end
  def tobool() return __length(self) != 0 end
  def push(value, __given) if !__is_nil(__given) __push(self, value) end end
  def remove(index, __given) if !__is_nil(__given) __remove_at(self, __from_end(index, __length(self))) end end
  def resize(length, __given) if !__is_nil(__given) __resize(self, length) end end
  def clear() __resize(self, 0) end
  def copy() return __sublist(self, 0, __length(self)) end
  def keys() return 0 .. __length(self) - 1 end
  def iter() return __iterator(self) end
  def tostring() return __element_text(self, {}) end

  def pop(index, __given)
    return __remove_at(self, self.__offset(__is_nil(__given) ? -1 : index, 'list index out of range'))
  end

  def insert(index, value, __given)
    if __is_nil(__given) return end
    var offset = __from_end(index, __length(self))
    if offset >= 0 && offset <= __length(self) __insert_at(self, offset, value) end
  end

  def find(value, __given)
    if __is_nil(__given) return end
    for position : 0 .. __length(self) - 1
      if self[position] == value return position end
    end
  end

  def concat(separator, __given)
    var texts = []
    for element : self texts.push(str(element)) end
    return __joined(texts, __is_nil(__given) ? '' : str(separator))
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

  def !=(other)
    if __same(self, other) return false end
    if !__is_list(other) || __length(other) != __length(self) return true end
    for position : 0 .. __length(self) - 1
      if self[position] != other[position] return true end
    end
    return false
  end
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
  def item(key, __given)
    if __is_nil(__given) return end
    var value = __map_find(self, __key(key), nil)
    if __is_nil(value) && !__map_contains(self, key) raise 'key_error', str(key) end
    return value
  end

  def setitem(key, value, __given)
    if !__is_nil(__given) && !__is_nil(key) __map_set(self, __key(key), value) end
  end

  def insert(key, value, __given)
    if __is_nil(__given) return end
    if __is_nil(key) || self.contains(key) return false end
    self.setitem(key, value)
    return true
  end

  def find(key, otherwise) return __map_find(self, __key(key), otherwise) end
  def contains(key, __given) return __is_nil(__given) ? nil : __map_contains(self, __key(key)) end
  def remove(key) __map_remove(self, __key(key)) end
  def size() return __map_size(self) end
  def tobool() return __map_size(self) != 0 end
  def keys() return __iterator(__map_keys(self)) end
  def iter() return __iterator(__map_values(self)) end
  def tostring() return __element_text(self, {}) end
end

class range
  var __lower, __upper, __increment

  def init(lower, upper, increment, __given) self.__set(lower, upper, __is_nil(__given) ? 1 : increment) end
  def setrange(lower, upper, increment, __given) self.__set(lower, upper, __is_nil(__given) ? 1 : increment) end

  def __set(lower, upper, step)
    if __is_nil(upper) raise 'value_error', 'missing arguments' end
    if !__is_int(lower) || !__is_int(upper) || !__is_int(step) raise 'value_error', "arguments must be 'int'" end
    if step == 0 raise 'value_error', 'increment cannot be zero' end
    self.__lower = lower
    self.__upper = upper
    self.__increment = step
  end

  def lower() return __as_int(self.__lower) end
  def upper() return __as_int(self.__upper) end
  def incr() return __as_int(self.__increment) end
  def iter() return __iterator(self.__steps()) end
  def __steps() return __progression(self.__lower, self.__upper, self.__increment) end

  # Where it starts and ends as a slice of something of this length.
  def __first(length) return __from_end(self.__lower, length) end
  def __end(length) return self.__upper >= length ? length : __from_end(self.__upper, length) + 1 end

  def tostring()
    if self.__increment == 1 return '(' + str(self.__lower) + '..' + str(self.__upper) + ')' end
    return 'range(' + str(self.__lower) + ', ' + str(self.__upper) + ', ' + str(self.__increment) + ')'
  end
end
