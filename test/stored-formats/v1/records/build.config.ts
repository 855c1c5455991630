import { defineBuild } from 'trellis-build';

export default defineBuild({
  repositories: [],
  targets: ({ copy, exec }) => ({
    shared: copy({ from: 'src', to: 'shared' }),
    whole: exec({
      command: 'node',
      args: ['-e', "fs.cpSync('src', 'whole', { recursive: true })"],
      inputs: 'src',
      outputs: 'whole',
    }),
  }),
});
