/** What an emulator is called with, so that no real credential is ever sent to one. */
export const REGION = 'us-east-1';
export const CREDENTIALS = { accessKeyId: 'test', secretAccessKey: 'test' };
