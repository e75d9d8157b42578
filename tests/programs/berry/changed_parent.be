class First end
class Second end
var base = First
if size('') == 1 base = Second end
class Derived : base end # raises: unsupported
