# The module `introspect`.

class __module_introspect
  static def members(object)
    if __responds('%is_undefined', object) return __map_keys(object.__entries) end
    if __is_object(object) || __is_module(object) return object.__members end
    raise 'unsupported', 'listing the global variables is not supported'
  end

  static def get(object, name)
    try
      return __get_named(object, name)
    except 'attribute_error'
    end
  end

  static def contains(object, name)
    try
      __get_named(object, name)
    except 'attribute_error'
      return false
    end
    return true
  end

  static def set(object, name, value)
    try
      __set_named(object, name, value)
    except 'attribute_error'
    end
  end
end
