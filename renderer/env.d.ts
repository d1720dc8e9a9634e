/// <reference types="vite/client" />

// For the linter, whose type checker does not read single-file components.
declare module '*.vue' {
  const component: import('vue').DefineComponent;
  export default component;
}
