import { statSync } from 'node:fs';
import { basename } from 'node:path';
import type { TaskContext } from '../../src/engine/task.js';
import { requireJava } from '../../src/support/jdk.js';
import { TrellisError } from '../../src/support/problem.js';
import type { JavaOptions } from '../java.js';
import type { Project } from '../shared/project.js';
import { type EntryPoint, entryPointOf } from './jar-manifest.js';
import { jvmArguments, runJava } from './launch.js';
import { JAVA_VARIABLES } from './options.js';
import { ToolInputs } from './tool-inputs.js';

export async function runMain(context: TaskContext, project: Project, options: JavaOptions): Promise<void> {
  const classpath = await context.paths(options.classpath);
  const installation = await requireJava(`'${context.name}'`);
  const [first] = classpath;
  if (first === undefined) {
    const fix = "check 'classpath', and that the configurations in 'conf' have dependencies";
    throw new TrellisError({ code: 'not-found', message: `the class path of '${context.name}' is empty`, fix });
  }
  const { mainClass, jvmArgs } = options.mainClass
    ? { mainClass: options.mainClass, jvmArgs: [] }
    : await declaredEntryPoint(first, installation.feature);
  const command = { jvmArgs: [...jvmArgs, ...jvmArguments(options)], classpath, mainClass, args: options.args ?? [] };
  const { cwd, env } = options;
  await ToolInputs.find(context, project, {
    tool: 'java',
    args: command.jvmArgs,
    variables: JAVA_VARIABLES,
    classpath: options.classpath,
    cwd,
    env,
  });
  await runJava(context, installation, command, { cwd, env });
}

async function declaredEntryPoint(first: string, feature: number): Promise<EntryPoint> {
  const entryPoint = statSync(first).isFile() ? await entryPointOf(first, feature) : undefined;
  if (entryPoint) return entryPoint;
  throw new TrellisError({
    code: 'not-found',
    message: `${basename(first)}, the first entry of the class path, names no Main-Class`,
    fix: "name the class to run in 'mainClass'",
  });
}
