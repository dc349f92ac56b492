/** A study's file as it was typed, before its variables are put in and before it is checked. */
import { Expansion } from './expansion.js';
import { StudyDocument, type Problem } from './document.js';
import { refusal } from './refusal.js';
import { readText } from './text-file.js';
import { inlineText, isTypedMapping, type TypedMapping } from './typed.js';
import { setOptions, type Vars } from './variables.js';

export class StudyFile {
  /** Problems that do not stop it from being read, such as a key that is given twice. */
  readonly problems: Problem[];
  /** Its `vars`, as they were typed. */
  readonly declared: Vars;
  private readonly document: StudyDocument;
  private readonly data: TypedMapping;

  constructor(readonly path: string) {
    this.document = new StudyDocument(readText(path, 'study'));
    const syntaxProblems = this.document.syntaxProblems();
    if (syntaxProblems.length > 0) throw this.refusal(syntaxProblems);
    const { data, problems } = this.document.read();
    if (!isTypedMapping(data)) {
      const what = data === null ? 'this file is empty' : 'this is not a study, which is a mapping of keys to values';
      throw this.refusal([...problems, { path: [], message: `${what}; \`zedtwo init\` writes one to start from` }]);
    }
    this.data = data;
    this.problems = problems;
    this.declared = isTypedMapping(data.vars) ? data.vars : {};
  }

  /** `name` says which use of the file is meant, if it is not the study that is run. */
  refusal(problems: Problem[], name?: string) {
    const named = problems.map((problem) => ({
      ...problem,
      context: [name && `in ${name}`, problem.context].filter(Boolean).join(', '),
    }));
    return refusal(this.path, this.document, named);
  }

  expand(set: Vars, name?: string): Expansion {
    return new Expansion(this.data, set, (problem) => {
      throw this.refusal([...this.problems, problem], name);
    });
  }

  /** The first of these variables that the file does not declare. */
  undeclared(set: Vars): string | undefined {
    return Object.keys(set).find((name) => !Object.hasOwn(this.declared, name));
  }

  /** A text that is the same for all the `set`s that make the same changes to the file. */
  changesBy(set: Vars): string {
    const changed = Object.entries(set).filter(
      ([name, value]) => inlineText(value) !== inlineText(this.declared[name]),
    );
    return setOptions(Object.fromEntries(changed));
  }
}
