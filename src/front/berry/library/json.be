# The module `json`.

class __json_reader
  var text, position

  def init(text)
    self.text = text
    self.position = 0
  end

  def next(count) return __substring(self.text, self.position, self.position + count) end

  def require(holds)
    if !holds raise 'json_error' end
  end

  def take(word)
    var is_there = self.next(size(word)) == word
    if is_there self.position += size(word) end
    return is_there
  end

  # Passes over any of `characters`, and tells whether there was one.
  def skip(characters)
    var start = self.position
    while self.next(1) != '' && __search(characters, self.next(1), 0) >= 0 self.position += 1 end
    return self.position > start
  end

  def mark(word)
    self.skip(' \t\r\n')
    return self.take(word)
  end

  def document()
    var value = self.value()
    self.skip(' \t\r\n')
    self.require(self.next(1) == '')
    return value
  end

  def value()
    if self.mark('null') return nil end
    if self.mark('true') return true end
    if self.mark('false') return false end
    if self.mark('"') return self.string() end
    if self.mark('[') return self.array() end
    if self.mark('{') return self.object() end
    return self.number()
  end

  def array()
    var elements = []
    while !self.mark(']')
      self.require(!elements || self.mark(','))
      elements.push(self.value())
    end
    return elements
  end

  def object()
    var entries = {}
    while !self.mark('}')
      self.require((!entries || self.mark(',')) && self.mark('"'))
      var key = self.string()
      self.require(self.mark(':'))
      entries.insert(key, self.value())
    end
    return entries
  end

  def number()
    var start = self.position, digits = '0123456789'
    self.take('-')
    self.require(self.take('0') || self.skip(digits))
    if self.take('.') self.require(self.skip(digits)) end
    if self.take('e') || self.take('E')
      self.take('+') || self.take('-')
      self.require(self.skip(digits))
    end
    var written = __substring(self.text, start, self.position), value = number(written)
    # An integer that does not fit comes back as another.
    self.require(__is_real(value) || value == 0 || str(value) == written)
    return value
  end

  def string()
    var text = ''
    while !self.take('"')
      self.require(self.next(1) >= ' ')
      if self.take('\\u')
        text += self.code_point()
        continue
      end
      var is_escape = self.take('\\'), character = self.next(1)
      var escape = __search('"\\/bfnrt', character, 0)
      self.require(!is_escape || escape >= 0 && character != '')
      text += is_escape ? '"\\/\b\f\n\r\t'[escape] : character
      self.position += 1
    end
    return text
  end

  def code_unit()
    var digits = self.next(4), start = self.position
    self.skip('0123456789abcdefABCDEF')
    self.require(self.position >= start + 4)
    self.position = start + 4
    return int('0x' + digits)
  end

  # As UTF-8.
  def code_point()
    var code = self.code_unit()
    var after = self.position
    if code >> 10 == 0x36 && self.take('\\u')
      var low = self.code_unit()
      if low >> 10 == 0x37 code = 0x10000 + ((code & 0x3FF) << 10 | low & 0x3FF) else self.position = after end
    end
    if code < 0x80 return __character(code) end
    var tail = '', room = 0x40
    while code >= room
      tail = __character(0x80 | code & 0x3F) + tail
      code >>= 6
      room >>= 1
    end
    return __character(-2 * room | code) + tail
  end
end

# `margin` is nil for one line, or else the line break and the indentation of the value, which stops
# growing after 24 levels.
def __json_text(value, margin)
  if __is_nil(value) || __is_real(value) && value - value != 0 return 'null' end
  if __is_bool(value) || __is_number(value) return str(value) end
  if !__is_list(value) && !__is_map(value) return __quoted(str(value), '"') end
  var inner = margin && size(margin) <= 2 * 24 ? margin + '  ' : margin, parts = []
  if __is_list(value)
    for element : value parts.push(__json_text(element, inner)) end
  else
    for key : __map_keys(value)
      parts.push(__quoted(str(key), '"') + (margin ? ': ' : ':') + __json_text(value[key], inner))
    end
  end
  var content = margin ? (parts ? inner : '') + __joined(parts, ',' + inner) + margin : __joined(parts, ',')
  return __is_list(value) ? '[' + content + ']' : '{' + content + '}'
end

class __module_json
  static def load(text)
    try
      return __is_string(text) ? __json_reader(text).document() : nil
    except 'json_error'
    end
  end

  static def dump(value, style) return __json_text(value, style == 'format' ? '\n' : nil) end
end
