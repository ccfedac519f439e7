// Makes typedoc show calls and types as the source means them, and not as the compiler resolves them.
import {
  Comment,
  CommentTag,
  Converter,
  makeRecursiveVisitor,
  ReferenceType,
  ReflectionKind,
  TypeScript as ts,
} from 'typedoc';

/** A constant that can be called, as every solver can, is listed among the functions. */
function groupIfCallable(context, reflection) {
  if (!reflection.kindOf(ReflectionKind.Variable)) return;
  const type = context.checker.getTypeOfSymbol(context.getSymbolFromReflection(reflection));
  if (type.getCallSignatures().length === 0) return;
  reflection.comment ??= new Comment();
  reflection.comment.blockTags.push(new CommentTag('@group', [{ kind: 'text', text: 'Functions' }]));
}

/** The compiler dissolves the named parts of an intersection into unnamed objects, so those come from the source. */
function keepIntersections(context, signature, declaration) {
  for (const [k, parameter] of (signature.parameters ?? []).entries()) {
    const node = declaration?.parameters?.[k]?.type;
    if (node && ts.isIntersectionTypeNode(node))
      parameter.type = context.converter.convertType(context, node);
  }
}

/** `AllSolvers` has an unnamed object for each package of solvers, and loses its name as a type argument. */
function nameAllSolvers({ project }) {
  const alias = project
    .getReflectionsByKind(ReflectionKind.TypeAlias)
    .find(({ name }) => name === 'AllSolvers');
  const hasAuto = ({ declaration }) => declaration?.children?.some(({ name }) => name === 'auto');
  const isAllSolvers = ({ type, types }) => type === 'intersection' && types.some(hasAuto);
  const named = (type) =>
    isAllSolvers(type) ? ReferenceType.createResolvedReference(alias.name, alias, project) : type;
  const visitor = makeRecursiveVisitor({
    reference(type) {
      type.typeArguments &&= type.typeArguments.map(named);
    },
  });
  for (const { type } of project.getReflectionsByKind(ReflectionKind.Parameter)) type?.visit(visitor);
}

/** Has typedoc's converter do all three. */
export function keepWrittenTypes(converter) {
  converter.on(Converter.EVENT_CREATE_SIGNATURE, keepIntersections);
  converter.on(Converter.EVENT_CREATE_DECLARATION, groupIfCallable);
  converter.on(Converter.EVENT_RESOLVE_BEGIN, nameAllSolvers);
}
