// The bundler gives these files as their text.
declare module "*?text" {
  const text: string;
  export default text;
}
