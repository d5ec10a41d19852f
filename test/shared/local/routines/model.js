// What users may expect of a release, said as simply as it can be. It knows nothing of paths, claims or ledgers.

export const PATIENTS = [0, 1];
/** Each patient has one study of three slices. The last slice of each shows text. */
export const INSTANCES = [1, 2, 3, 4, 5, 6];
export const patientOf = (instance) => Math.floor((instance - 1) / 3);
export const showsText = (instance) => instance % 3 === 0;
export const FILTERED = 2;

export class Model {
  /** Instance -> `{ patientId, look }`, for what is in the output. */
  output = new Map();
  /** Instance -> Patient ID, for what was released and not taken back, wherever it is now. */
  released = new Map();
  /** Instance -> Patient ID. */
  held = new Map();
  forgotten = new Set();

  constructor(layout) {
    this.layout = layout;
  }

  /** `inputs` maps each instance of the source to its Patient ID. */
  run(inputs, { look, allowsText, filters }) {
    for (const instance of inputs.keys())
      for (const map of [this.output, this.released, this.held]) map.delete(instance);
    const staying = [...this.output];
    for (const [instance, patientId] of inputs) {
      if (filters && instance === FILTERED) continue;
      const isStudyTaken = staying.some(
        ([other, file]) =>
          patientOf(other) === patientOf(instance) &&
          file.look.keepsUids === look.keepsUids &&
          file.patientId !== patientId,
      );
      if (
        this.forgotten.has(patientId) ||
        (showsText(instance) && !allowsText) ||
        (isStudyTaken && this.layout !== 'mirror')
      )
        this.held.set(instance, patientId);
      else {
        this.output.set(instance, { patientId, look });
        this.released.set(instance, patientId);
      }
    }
  }

  ship() {
    this.output.clear();
  }

  forget(patientId) {
    this.forgotten.add(patientId);
    for (const [instance, file] of this.output) if (file.patientId === patientId) this.output.delete(instance);
    for (const map of [this.released, this.held])
      for (const [instance, id] of map) if (id === patientId) map.delete(instance);
  }
}
