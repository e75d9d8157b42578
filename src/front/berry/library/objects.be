# Classes, instances and modules as values, and what happens when a member is missing.
# Every class has the hidden members `__name`, `__class`, `__parent` and `__members`.

def __is_object(value) return __is_class(value) || __is_instance(value) end

def __class_name(value) return __as_string(value.__name) end

def classof(value)
  if __responds('%viewed', value) return value.__viewed() end
  if __is_instance(value) return value.__class end
end

def classname(value)
  if __responds('%viewed', value) return __class_name(value.__viewed()) end
  if __is_object(value) return __class_name(value) end
end

def issubclass(derived, base)
  if !__is_class(derived) || !__is_object(base) return false end
  var wanted = base.__class
  while !__is_nil(derived)
    if __same(derived, wanted) return true end
    derived = derived.__parent
  end
  return false
end

def isinstance(value, base) return issubclass(classof(value), base) end

def super(value, ancestor)
  if __is_class(value) return value.__parent end
  if !__is_instance(value) return nil end
  var parent = classof(value).__parent
  if __is_nil(ancestor) ancestor = parent end
  if __is_nil(ancestor) return nil end
  if !__is_class(ancestor)
    raise 'type_error', "leveled super() requires 'instance' and 'class' arguments"
  end
  if !issubclass(parent, ancestor) return nil end
  return __view(__responds('%viewed', value) ? value.__instance : value, ancestor)
end

# An instance, seen as one of its ancestors.
class __view
  var __instance, __ancestor

  def init(instance, ancestor)
    self.__instance = instance
    self.__ancestor = ancestor
  end

  def __viewed() return self.__ancestor end

  def __method(name)
    if __responds_named(self.__instance, name) return __get_named(self.__ancestor, name) end
    return name == 'init' ? __nothing : self.member(name)
  end

  def member(name)
    return __get_named(__responds_named(self.__instance, name) ? self.__ancestor : self.__instance, name)
  end

  def setmember(name, value) __set_named(self.__instance, name, value) end

  def __receiver(name) return __responds_named(self.__instance, name) ? self.__instance : nil end

  def tostring() return '<instance: ' + classname(self) + '()>' end
end

def __check_parent(found, expected)
  if __same(found, expected) return end
  raise 'unsupported', 'a parent class that is computed at run time is not supported'
end

def __with_ancestor(instance, found, expected)
  __check_parent(found, expected)
  return instance
end

def module(name) return __namespace(name) end

class __namespace
  var __title, __entries

  def init(title)
    self.__title = title
    self.__entries = {}
  end

  def __type() return 'module' end

  def __receiver(name) return nil end

  def member(name)
    if self.__entries.contains(name) return self.__entries[name] end
    return name != 'member' && self.__entries.contains('member') ? self.__entries['member'](name) : __module_undefined
  end

  def setmember(name, value) self.__entries[name] = value end

  def __is_undefined() return self.__title == 'undefined' end

  def tostring() return '<module: ' + (__is_string(self.__title) ? self.__title : 'anonymous') + '>' end
end

# What a `member` method returns to say that there is no such member.
class __module_undefined end

# In Berry itself it only makes the compiler refuse more, so a program that it accepts runs the same without it.
class __module_strict end

def __is_undefined(value)
  return __same(value, __module_undefined) || __responds('%is_undefined', value) && value.__is_undefined()
end

def __get_missing(object, name)
  if __responds('member', object)
    var found = object.member(name)
    if !__is_undefined(found) return found end
  end
  if __is_class(object)
    raise 'attribute_error', "class '" + __class_name(object) + "' has no static attribute '" + name + "'"
  elif type(object) == 'instance'
    raise 'attribute_error', "the '" + __class_name(object) + "' object has no attribute '" + name + "'"
  end
  raise 'attribute_error', "'" + type(object) + "' value has no attribute '" + name + "'"
end

def __set_missing(object, name, value)
  if __responds('setmember', object)
    var outcome = object.setmember(name, value)
    if !__same(outcome, false) && !__is_undefined(outcome) return end
  end
  if __is_object(object)
    raise 'attribute_error', "class '" + __class_name(object) + "' cannot assign to attribute '" + name + "'"
  end
  if __is_module(object) __set_fixed(object, name) end
  raise 'attribute_error', "'" + type(object) + "' value has no writable attribute '" + name + "'"
end

def __set_fixed(object, name)
  raise 'unsupported', "assigning to '" + name + "', a method or a member of a built-in module, is not supported"
end

def __method_missing(object, name)
  if __responds('%method', object) return object.__method(name) end
  if __responds('member', object)
    var found = object.member(name)
    if !__is_undefined(found) return found end
  end
  __method_absent(object, name)
end

# A class without `init` has one that does nothing.
def __constructor_missing(object, name)
  if __responds('%method', object) return object.__method(name) end
  return type(object) == 'instance' ? __nothing : __get_missing(object, name)
end

def __nothing() end

def __method_absent(object, name)
  if __is_object(object)
    raise 'attribute_error', "the '" + __class_name(object) + "' object has no method '" + name + "'"
  end
  raise 'attribute_error', "'" + type(object) + "' value has no method '" + name + "'"
end

# What a function that `__method_missing` found takes before its arguments, or nil for nothing.
def __instance_for(object, name, function)
  if __responds('%receiver', object) return object.__receiver(name) end
  return __is_function(function) ? object : nil
end

def __member_named(object, name) return __get_named(object, name) end

def __set_member_named(object, name, value) __set_named(object, name, value) end

def __invoke_named(object, name, values)
  var function = __get_named(object, name)
  if __responds_named(object, name) values.insert(0, object) end
  return __spread(function, values)
end
