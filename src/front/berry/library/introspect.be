# The module `introspect`.

def __may_have_member(object, name) return __is_string(name) && (__is_object(object) || type(object) == 'module') end

class __module_introspect
  static def members(object)
    if __is_nil(object) raise 'unsupported', 'listing the global variables is not supported' end
    if __responds('%entry', object) return __map_keys(object.__entries) end
    return __is_object(object) || __is_module(object) ? __seen_as(object).__members : []
  end

  # Whatever a `member` method raises means that there is no such member, unless `may_raise` is true.
  static def get(object, name, may_raise)
    if !__may_have_member(object, name) return may_raise && __is_string(name) ? __module_undefined : nil end
    if may_raise && !__declares(object.__class, name) return __supplied(object, name) end
    try
      return __get_named(object, name)
    except 'unsupported' as _, message
      raise 'unsupported', message
    except ..
    end
  end

  static def contains(object, name)
    if !__may_have_member(object, name) return false end
    if __responds('member', object) && name != 'init' && !__declares(object.__class, name)
      return !__is_undefined(object.member(name))
    end
    try
      __get_named(object, name)
    except 'attribute_error'
      return false
    end
    return true
  end

  static def set(object, name, value, __given)
    if __is_nil(__given) || !__may_have_member(object, name) return end
    if __responds('setmember', object) && !__declares(object.__class, name)
      object.setmember(name, value)
      return
    end
    try
      __set_named(object, name, value)
    except 'attribute_error'
    end
  end
end
