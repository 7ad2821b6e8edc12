/** Bad input from a user: an image, an option or a command. The message is one line that names the cause. */
export class InputError extends Error {
  override readonly name = 'InputError';
}
