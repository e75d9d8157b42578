class Money
  var cents
  def init(cents) self.cents = cents end
  def +(other) return Money(self.cents + other.cents) end
  def *(factor) return Money(self.cents * factor) end
  def -*() return Money(-self.cents) end
  def <(other) return self.cents < other.cents end
  def ==(other) return other == nil ? self.cents == 0 : self.cents == other.cents end
  def ..(other) return 'joined' end
  def ()(extra) return self.cents + extra end
  def item(index) return str(self.cents)[index] end
  def setitem(index, value) self.cents = index * value end
  def size() return 99 end
  def toint() return self.cents / 100 end
  def tobool() return self.cents != 0 end
  def tostring() return f'{self.cents}c' end
end
var price = Money(250)
print(price + Money(5), price * 2, -price, price .. 1, price(1)) # out: 255c 500c -250c joined 251
print(price < Money(251), price == Money(250), Money(0) == nil, !Money(0)) # out: true true true true
print(price[1], size(price), int(price)) # out: 5 99 2
price[3] = 4
print(price) # out: 12c
price - price # raises: attribute_error
