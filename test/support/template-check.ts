import { readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import ts from 'typescript';
import { ROOT } from './files';

/** The compiler's errors for a name, property or option that does not exist. Templates have no annotations, so the rest are noise. */
const UNKNOWN_NAME = new Set([2304, 2339, 2353, 2551, 2552, 2561, 18004]);
const TAG = /<%([-=#]?)(.*?)-?%>/gs;

const parse = (code) => ts.createSourceFile('code.ts', code, ts.ScriptTarget.Latest, true);

/** The outermost calls of a function whose first argument is a fixed string. */
function callsOf(name, node, calls = []) {
  const [first] = ts.isCallExpression(node) && node.expression.getText() === name ? node.arguments : [];
  if (first && ts.isStringLiteral(first)) calls.push(node);
  else node.forEachChild((child) => void callsOf(name, child, calls));
  return calls;
}

/** Puts each included template in place of its `include`, as a function of the values that it is given. */
function inlineIncludes(code, template) {
  for (const call of callsOf('include', parse(code)).reverse()) {
    const [name, given] = call.arguments;
    const names = given ? given.properties?.map((property) => property.name?.getText()) : [];
    // The names in a spread are not known here, so such a template is left to the page tests.
    if (!names || names.includes(undefined)) continue;
    const body = codeOf(posix.join(posix.dirname(template), name.text));
    const values = inlineIncludes(`(${given?.getText() ?? '{}'})`, template);
    const here = `/*@${markBefore(code, call.getStart())}*/`;
    code = `${code.slice(0, call.getStart())}(({ ${names} }) => {${body}\nreturn ''; })(${here}${values})${code.slice(call.end)}`;
  }
  return code;
}

const markBefore = (code, position) => [...code.slice(0, position).matchAll(/\/\*@(.+?)\*\//g)].at(-1)?.[1];

/** A template's code without its markup. Each piece is marked with the file and line of its tag. */
function codeOf(template) {
  const text = readFileSync(join(ROOT, 'views', `${template}.ejs`), 'utf8');
  const pieces = [...text.matchAll(TAG)].map(({ 1: kind, 2: code, index }) => {
    const mark = `/*@views/${template}.ejs:${text.slice(0, index).split('\n').length}*/`;
    return kind === '#' ? '' : `\n;${mark}${kind ? `void (${code})` : code}`;
  });
  return inlineIncludes(pieces.join(''), template);
}

/**
 * Compiles each view's template against the model that its `defineView` names, and lists the names that the model
 * lacks. `edit` may change a source file's text first.
 */
export function checkTemplates(edit = (_file, text) => text) {
  const { config } = ts.readConfigFile(join(ROOT, 'tsconfig.json'), ts.sys.readFile);
  const { options, fileNames } = ts.parseJsonConfigFileContent(config, ts.sys, ROOT);
  const sources = new Map(fileNames.map((file) => [file, edit(file, readFileSync(file, 'utf8'))]));
  const views = [];
  for (const [file, text] of [...sources].filter(([, text]) => text.includes('defineView'))) {
    for (const call of callsOf('defineView', parse(text))) {
      const type = `Model${views.length}`;
      sources.set(file, `${sources.get(file)}\nexport type ${type} = ${call.typeArguments?.[0].getText() ?? '{}'};`);
      views.push({ template: call.arguments[0].text, file: join(ROOT, 'app', `${type}.ts`), origin: file, type });
    }
  }

  const host = ts.createCompilerHost(options);
  const parsed = new Map();
  host.getSourceFile = (file, version) => {
    const text = sources.get(file) ?? ts.sys.readFile(file);
    if (parsed.get(file)?.text !== text) parsed.set(file, ts.createSourceFile(file, text, version));
    return parsed.get(file);
  };
  const compile = () => ts.createProgram([...sources.keys()], { ...options, noEmit: true, incremental: false }, host);

  // The first pass only asks which names each template has in scope.
  for (const { file, origin, type } of views) {
    const helpers = `import('./console/view').TemplateScope`;
    sources.set(file, `export declare const scope: ${helpers} & import('${origin.slice(0, -3)}').${type};`);
  }
  const first = compile();
  for (const { file, template } of views) {
    const [scope] = first.getSourceFile(file).statements[0].declarationList.declarations;
    const names = first
      .getTypeChecker()
      .getTypeAtLocation(scope)
      .getProperties()
      .map(({ name }) => name);
    const globals = `declare const locals: any, include: any; const { ${names} } = scope;`;
    sources.set(file, `${sources.get(file)}\n${globals}\n{${codeOf(template)}\n}`);
  }

  const second = compile();
  const mistakes = views.flatMap(({ file }) => {
    const source = second.getSourceFile(file);
    // A look-up in a literal, as in `{ done: 'good' }[status] ?? 'plain'`, may miss on purpose.
    const unknown = second
      .getSemanticDiagnostics(source)
      .filter(({ code, start }) => UNKNOWN_NAME.has(code) && source.text[start] !== '{');
    return [...second.getSyntacticDiagnostics(source), ...unknown].map(
      ({ start, messageText }) => `${markBefore(source.text, start)}: ${messageText.messageText ?? messageText}`,
    );
  });
  return { templates: views.map(({ template }) => template), mistakes: [...new Set(mistakes)] };
}
