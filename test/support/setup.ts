import fc from 'fast-check';

fc.configureGlobal({ seed: Number(process.env.PROVO_TEST_SEED ?? 1994) });
