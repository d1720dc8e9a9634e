export const TOUR: Readonly<Record<string, string>> = { 'README.TXT': 'x' };
