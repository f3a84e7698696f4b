export default (config) => ({
  ...config,
  headers: async () => [{ source: '/api/bill', headers: [{ key: 'x-desk', value: 'from a plugin' }] }],
})
