# What happens when a value's class does not have a member, and members whose names are computed.

# The member that an object makes up when it is asked, or else the module `undefined`.
def __supplied(object, name)
  if __responds('%entry', object) return object.__entry(name) end
  return __responds('member', object) ? object.member(name) : __module_undefined
end

# A special method such as `tostring` may come from the `member` method too. This is nil if it does not.
def __supplied_method(object, name)
  var found = object.member(name)
  if __is_function(found) return found end
end

def __call_supplied(object, name)
  var method = __supplied_method(object, name)
  if !__is_nil(method) return method(__whole(object)) end
end

def __get_missing(object, name)
  if name == 'init' return __constructor_missing(object, name) end
  return __required(object, name, 'attribute')
end

def __method_missing(object, name) return __required(object, name, 'method') end

# A class without `init` has one that does nothing.
def __constructor_missing(object, name)
  if __responds('%viewed', object) && __declares(object.__viewed(), name) return object.member(name) end
  return __is_plain_instance(object) ? __nothing : __required(object, name, 'attribute')
end

def __nothing() end

def __wrong_receiver(value) raise 'type_error', "the method is not one of this '" + type(value) + "' value" end

def __required(object, name, sort)
  var found = __supplied(object, name)
  return __is_undefined(found) ? __no_member(object, name, sort) : found
end

def __no_member(object, name, sort)
  if __is_class(object)
    raise 'attribute_error', "the '" + __class_name(object) + "' class has no static attribute '" + name + "'"
  elif __is_plain_instance(object)
    raise 'attribute_error', "the '" + __class_name(__seen_as(object)) + "' object has no attribute '" + name + "'"
  elif __responds('%entry', object)
    raise 'attribute_error', "module '" + object.__title + "' has no member '" + name + "'"
  elif __is_module(object)
    __refuse_if_lacking(__class_name(object) + '.' + name)
    raise 'attribute_error', "module '" + __class_name(object) + "' has no member '" + name + "'"
  end
  raise 'attribute_error', "'" + __as_string(type(object)) + "' value has no " + sort + " '" + name + "'"
end

# Berry's own modules have these members.
def __refuse_if_lacking(member)
  var lacking = ' time.dump introspect.module introspect.setmodule introspect.toptr introspect.fromptr'
    ' introspect.name introspect.ismethod '
  if __search(lacking, ' ' + member + ' ', 0) >= 0 raise 'unsupported', '`' + member + '` is not supported' end
end

def __set_missing(object, name, value)
  if __responds('%entry', object) return object.__entries.setitem(name, value) end
  if __responds('setmember', object)
    var outcome = object.setmember(name, value)
    if !__same(outcome, false) && !__is_undefined(outcome) return end
  end
  if __is_object(object)
    var sort = __is_class(object) ? "static attribute '" : "attribute '"
    raise 'attribute_error', "class '" + __class_name(object) + "' cannot assign to " + sort + name + "'"
  end
  if __is_module(object) __set_fixed(object, name) end
  raise 'attribute_error', "'" + type(object) + "' value has no writable attribute '" + name + "'"
end

def __set_fixed(object, name)
  raise 'unsupported', "assigning to '" + name + "', a method or a member of a built-in module, is not supported"
end

# An instance lacks the method behind an operator.
def __method_absent(object, name)
  if __responds('%viewed', object) && __declares(object.__viewed(), name)
    raise 'unsupported', 'an operator or a subscript on what `super` gives is not supported'
  end
  raise 'attribute_error', "the '" + __class_name(__seen_as(object)) + "' object has no method '" + name + "'"
end

# What a function that `__method_missing` found takes before its arguments, or nil for nothing.
def __instance_for(object, name, function)
  if __responds('%viewed', object) && !object.__takes_instance(name) return nil end
  return __is_function(function) && __is_plain_instance(object) ? __whole(object) : nil
end

def __member_name(object, name, sort)
  if __is_string(name) return __as_string(name) end
  raise 'attribute_error', "'" + type(object) + "' value has no " + sort + " '" + type(name) + "'"
end

def __member_named(object, name) return __get_named(object, __member_name(object, name, 'attribute')) end

def __set_member_named(object, name, value)
  __set_named(object, __member_name(object, name, 'writable attribute'), value)
end

def __invoke_named(object, name, values)
  var function = __get_named(object, __member_name(object, name, 'method'))
  if __responds_named(object, name)
    values.insert(0, object)
  elif __responds('member', object) && !__declares(object.__class, name)
    var instance = __instance_for(object, name, function)
    if !__is_nil(instance) values.insert(0, instance) end
  end
  return __spread(function, values)
end
