# A captured variable is not a member of its closure.
class Base var secret end
class Derived : Base
  def peek()
    var secret = 1
    return def (self) return super(self).secret() end(/-> secret)
  end
end
Derived().peek() # raises: attribute_error
