function build(depth) {
  return depth > 0 ? { left: build(depth - 1), right: build(depth - 1) } : { left: null, right: null };
}

function size(tree) {
  return tree.left === null ? 1 : 1 + size(tree.left) + size(tree.right);
}

const DEEPEST = 16;
const lasting = build(DEEPEST);
for (let levels = 4; levels <= DEEPEST; levels += 4) {
  let nodes = 0;
  for (let i = 0; i < 1 << (DEEPEST - levels + 4); i++) nodes += size(build(levels));
  console.log(`${levels} ${nodes}`);
}
console.log(String(size(lasting)));
