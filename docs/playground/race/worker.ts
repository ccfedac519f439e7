import { serve } from '../common/job.js';
import { runRace } from './job.js';

serve(runRace);
