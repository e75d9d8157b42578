# Classes, instances and modules as values.
# Every class has the hidden members `__name`, `__class`, `__parent` and `__members`.

# An iterator and what `module` makes are instances of the library's classes too, but a program must not see that.
def __is_plain_instance(value) return __is_instance(value) && !__responds('%type', value) end

def __is_object(value) return __is_class(value) || __is_plain_instance(value) end

def __class_name(value) return __as_string(value.__name) end

# These two see through what `super` gives: one to the ancestor, and the other to the instance.
def __seen_as(object) return __responds('%viewed', object) ? object.__viewed() : object end
def __whole(object) return __responds('%viewed', object) ? object.__instance : object end

def classof(value)
  if __is_plain_instance(value) return __seen_as(value).__class end
end

def classname(value)
  if __is_object(value) return __class_name(__seen_as(value)) end
end

def issubclass(derived, base)
  if !__is_class(derived) || !__is_object(base) return false end
  var wanted = __seen_as(base).__class
  while !__is_nil(derived)
    if __same(derived, wanted) return true end
    derived = derived.__parent
  end
  return false
end

def isinstance(value, base) return issubclass(classof(value), base) end

# Whether a class or one of its ancestors has a member of this name.
def __declares(owner, name)
  while !__is_nil(owner)
    if !__is_nil(__as_list(owner.__members).find(name)) return true end
    owner = owner.__parent
  end
  return false
end

def super(value, ancestor)
  if __is_class(value) return value.__parent end
  if !__is_plain_instance(value) return nil end
  var parent = classof(value).__parent
  if __is_nil(ancestor) ancestor = parent end
  if __is_nil(ancestor) return nil end
  if !__is_class(ancestor)
    raise 'type_error', "leveled super() requires 'instance' and 'class' arguments"
  end
  if !issubclass(parent, ancestor) return nil end
  var view = __view()
  view.__instance = __whole(value)
  view.__ancestor = ancestor
  return view
end

# An instance, seen as one of its ancestors. It has no `init`, which would hide the ancestor's.
class __view
  var __instance, __ancestor

  def __viewed() return self.__ancestor end

  def member(name)
    if !__declares(self.__ancestor, name)
      return __declares(self.__ancestor, 'member') ? self.__ancestor.member(self.__instance, name) : __module_undefined
    end
    try
      return __get_named(self.__ancestor, name)
    except 'attribute_error'
      return __get_named(self.__instance, name)
    end
  end

  def setmember(name, value) __set_named(self.__instance, name, value) end

  def __takes_instance(name) return __responds_named(self.__instance, name) || !__declares(self.__ancestor, name) end
end

def __check_parent(found, expected)
  if __same(found, expected) return end
  raise 'unsupported', 'a parent class that is computed at run time is not supported'
end

def __with_ancestor(instance, found, expected)
  __check_parent(found, expected)
  return instance
end

def module(name)
  var made = __namespace()
  made.__title = __is_string(name) ? name : __address_text(made)
  made.__entries = {}
  return made
end

# What `module` makes. All its members are hidden, so that a program can give it members of any name.
class __namespace
  var __title, __entries

  def __type() return 'module' end
  def __text() return '<module: ' + self.__title + '>' end

  def __entry(name)
    if self.__entries.contains(name) return self.__entries[name] end
    if name == 'init' return __nothing end
    var supplier = self.__entries.find('member')
    return __is_function(supplier) ? supplier(name) : __module_undefined
  end
end

# What a `member` method returns to say that there is no such member.
class __module_undefined end

# In Berry itself it only makes the compiler refuse more, so a program that it accepts runs the same without it.
class __module_strict end

def __is_undefined(value)
  return __same(value, __module_undefined) || __responds('%entry', value) && value.__title == 'undefined'
end
