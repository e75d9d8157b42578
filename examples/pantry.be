# A pantry that cooks what it can and says what it lacks, in Berry.

class Recipe
  var name, needs

  def init(name, needs)
    self.name = name
    self.needs = needs
  end

  def tostring() return self.name end
end

class Pantry
  var grams

  def init(grams) self.grams = grams end

  def cook(recipe)
    for food : recipe.needs.keys()
      var short = recipe.needs[food] - self.grams.find(food, 0)
      if short > 0 raise 'shortage', f'{short} g of {food}' end
    end
    for food : recipe.needs.keys()
      self.grams[food] -= recipe.needs[food]
    end
  end
end

var pantry = Pantry({'flour': 700, 'butter': 150, 'apples': 400})
var menu = [
  Recipe('crumble', {'flour': 150, 'butter': 100, 'apples': 400}),
  Recipe('shortbread', {'flour': 300, 'butter': 200}),
  Recipe('flatbread', {'flour': 500}),
]

for recipe : menu
  try
    pantry.cook(recipe)
    print(f'{recipe:-10s} is ready')
  except 'shortage' as _, lacking
    print(f'{recipe:-10s} lacks {lacking}')
  end
end
print('left:', pantry.grams)

# out: crumble    is ready
# out: shortbread lacks 150 g of butter
# out: flatbread  is ready
# out: left: {'flour': 50, 'butter': 50, 'apples': 0}
