import os # error: unsupported
import time
time.dump(0) # error: unsupported
bytes('00') # error: unsupported
compile('1') # error: unsupported
class Stack : list end # error: unsupported
def derive(base) class Derived : base end end # error: unsupported
