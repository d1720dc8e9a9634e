import type { Command } from 'commander';
import type { ServeOptions } from '../../web/serve.ts';
import { examples, wholeNumber } from '../options.ts';

export function register(program: Command): void {
  program
    .command('web')
    .description('open the workstation in a browser, and print its address')
    .argument('[source...]', 'a machine folder, or disk images; without one, the demo machine')
    .option(
      '--port <number>',
      'port on 127.0.0.1; any free one unless given',
      wholeNumber(0, 65535),
    )
    .option('--no-open', 'do not start a browser')
    .option('--shell', 'offer a terminal of this host in the window', false)
    .addHelpText(
      'after',
      examples('provo web', 'provo web my-server --port 8311 --no-open --shell'),
    )
    .action(async (sources: string[], options: ServeOptions) => {
      const { serve } = await import('../../web/serve.ts');
      await serve(sources, options);
    });
}
