# The module `time`.

class __module_time
  static def clock() return __processor_seconds() end
  static def time() return __truncate(__epoch_nanoseconds() / 1e9) end
end
