import { serve } from '../common/job.js';
import { runFit } from './job.js';

serve(runFit);
