/** A fault in what the user gave. Its message is shown as it is, so it names the cause and the place. */
export class InputError extends Error {
  override readonly name = 'InputError';
}
