/** Dummy values for calls to an emulator, so that it never gets a real credential. */
export const REGION = 'us-east-1';
export const CREDENTIALS = { accessKeyId: 'test', secretAccessKey: 'test' };
