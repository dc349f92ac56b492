/** `**` and `Math.pow` round differently under different versions of Node.js. A constant such as `2 ** 20` is exact. */
export const portablePowers = {
  create(context) {
    const message = 'This differs between versions of Node.js, and digests with it; use stages/support/powers.ts.';
    const isWhole = (node) => Number.isInteger((node.operator === '-' ? (node.argument ?? node) : node).value);
    const report = (node) => context.report({ node, message });
    return {
      'BinaryExpression[operator="**"]': (node) => (node.left.value === 2 && isWhole(node.right)) || report(node),
      'AssignmentExpression[operator="**="], MemberExpression[object.name="Math"][property.name="pow"]': report,
      'VariableDeclarator[init.name="Math"] Property[key.name="pow"]': report,
    };
  },
};
