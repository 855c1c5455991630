import { defineBuild } from 'trellis-build';

export default defineBuild({
  repositories: [],
  targets: ({ copy, exec, war }) => ({
    shared: copy({ from: 'src', to: 'shared' }),
    exploded: war({ content: 'src', exploded: true, to: 'exploded' }),
    whole: exec({
      command: 'node',
      args: ['-e', "fs.cpSync('src', 'whole', { recursive: true })"],
      inputs: 'src',
      outputs: 'whole',
    }),
  }),
});
