import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Project } from '../../shared/aws/deployment/environment.ts';
import { ONNX_RUNTIME } from '../../shared/redaction/text-detector/onnx-detector.ts';
import { textModelOf } from '../../shared/redaction/text-detector/text-model.ts';
import { findPackage, ownPackage, requirePackage } from './installed-package.ts';

/** The rest of the package is for browsers and graphics cards, and would not fit in a function. */
const RUNTIME_FILES = [
  'package.json',
  'dist/ort.node.min.mjs',
  'dist/ort-wasm-simd-threaded.mjs',
  'dist/ort-wasm-simd-threaded.wasm',
];

/** Copies each project's model into `bundle`, and returns the projects with their models' paths there. */
export function packTextModels(projects: readonly Project[], bundle: string): Project[] {
  return projects.map((project) => {
    const model = textModelOf(project.config);
    if (!model) return project;
    const textModel = `${model.sha256}.onnx`;
    writeFileSync(join(bundle, textModel), model.bytes);
    return { ...project, config: { ...project.config, textModel } };
  });
}

export function copyOnnxRuntime(bundle: string): void {
  const runtime = findPackage(ONNX_RUNTIME, ownPackage().folder);
  if (!runtime) throw new Error(`textModel needs the package ${ONNX_RUNTIME}. Run npm install ${ONNX_RUNTIME}.`);
  const modules = join(bundle, 'node_modules');
  for (const file of RUNTIME_FILES) cpSync(join(runtime.folder, file), join(modules, ONNX_RUNTIME, file));
  const common = requirePackage('onnxruntime-common', runtime.folder);
  for (const part of ['package.json', 'dist/esm']) {
    cpSync(join(common.folder, part), join(modules, common.name, part), { recursive: true });
  }
}
